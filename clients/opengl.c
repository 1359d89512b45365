/* Draws the picture of scene.wgsl with OpenGL, for Mesa's D3D12 driver: opengl PICTURE
 * That driver's OpenGL 4.2 has compute shaders as an extension. */
#define GL_GLEXT_PROTOTYPES
#include <EGL/egl.h>
#include <EGL/eglext.h>
#include <GL/glcorearb.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { SIDE = 64, SAMPLES = 4 };

static const char paint[] =
    "#version 420\n#extension GL_ARB_compute_shader : require\n"
    "layout(local_size_x = 8, local_size_y = 8) in;\n"
    "layout(binding = 0, rgba8) writeonly uniform image2D painted;\n"
    "void main() {\n"
    "    imageStore(painted, ivec2(gl_GlobalInvocationID), vec4(vec2(gl_GlobalInvocationID) * 4.0 / 255.0, 0, 1));\n"
    "}\n";
static const char place[] =
    "#version 420\nout float far;\n"
    "void main() {\n"
    "    far = gl_InstanceID;\n"
    "    gl_Position = vec4(mix(-1.0, mix(1.0 / 64.0, 1.0, far), gl_VertexID & 1), (gl_VertexID & 2) - 1, far - 0.5, 1);\n"
    "}\n";
static const char shade[] =
    "#version 420\nin float far;\nout vec4 colour;\nlayout(binding = 0) uniform sampler2D ramp;\n"
    "void main() { colour = mix(texture(ramp, gl_FragCoord.xy / 64.0), vec4(0, 0, 1, 1), far); }\n";

static void require(int holds, const char *what) {
    if (!holds) {
        fprintf(stderr, "failed: %s\n", what);
        exit(1);
    }
}

static void use_program(const GLenum *stages, const char *const *sources, int count) {
    GLuint program = glCreateProgram();
    GLint is_linked = 0;
    for (int index = 0; index < count; ++index) {
        GLuint shader = glCreateShader(stages[index]);
        glShaderSource(shader, 1, &sources[index], NULL);
        glCompileShader(shader);
        glAttachShader(program, shader);
    }
    glLinkProgram(program);
    glGetProgramiv(program, GL_LINK_STATUS, &is_linked);
    require(is_linked, sources[0]);
    glUseProgram(program);
}

static void attach(GLenum framebuffer, GLenum attachment, GLenum format, int samples) {
    GLuint buffer;
    glGenRenderbuffers(1, &buffer);
    glBindRenderbuffer(GL_RENDERBUFFER, buffer);
    glRenderbufferStorageMultisample(GL_RENDERBUFFER, samples, format, SIDE, SIDE);
    glFramebufferRenderbuffer(framebuffer, attachment, GL_RENDERBUFFER, buffer);
}

static void draw(unsigned char *pixels) {
    GLuint ramp, vertices, framebuffers[2];
    glGenTextures(1, &ramp);
    glBindTexture(GL_TEXTURE_2D, ramp);
    glTexStorage2D(GL_TEXTURE_2D, 1, GL_RGBA8, SIDE, SIDE);
    glBindImageTexture(0, ramp, 0, GL_FALSE, 0, GL_WRITE_ONLY, GL_RGBA8);
    use_program((GLenum[]){GL_COMPUTE_SHADER}, (const char *[]){paint}, 1);
    glDispatchCompute(SIDE / 8, SIDE / 8, 1);
    glMemoryBarrier(GL_TEXTURE_FETCH_BARRIER_BIT);

    glGenFramebuffers(2, framebuffers);
    glBindFramebuffer(GL_FRAMEBUFFER, framebuffers[0]);
    attach(GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, GL_RGBA8, SAMPLES);
    attach(GL_FRAMEBUFFER, GL_DEPTH_ATTACHMENT, GL_DEPTH_COMPONENT32F, SAMPLES);
    glGenVertexArrays(1, &vertices);
    glBindVertexArray(vertices);
    use_program((GLenum[]){GL_VERTEX_SHADER, GL_FRAGMENT_SHADER}, (const char *[]){place, shade}, 2);
    glViewport(0, 0, SIDE, SIDE);
    glEnable(GL_DEPTH_TEST);
    glClear(GL_COLOR_BUFFER_BIT | GL_DEPTH_BUFFER_BIT);
    glDrawArraysInstanced(GL_TRIANGLE_STRIP, 0, 4, 2);

    glBindFramebuffer(GL_DRAW_FRAMEBUFFER, framebuffers[1]);
    attach(GL_DRAW_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, GL_RGBA8, 0);
    glBlitFramebuffer(0, 0, SIDE, SIDE, 0, 0, SIDE, SIDE, GL_COLOR_BUFFER_BIT, GL_NEAREST);
    glBindFramebuffer(GL_READ_FRAMEBUFFER, framebuffers[1]);
    glReadPixels(0, 0, SIDE, SIDE, GL_RGBA, GL_UNSIGNED_BYTE, pixels);
    require(glGetError() == GL_NO_ERROR, "drawing");
}

int main(int argc, char **argv) {
    static unsigned char pixels[4 * SIDE * SIDE];
    const EGLint version[] = {EGL_CONTEXT_MAJOR_VERSION, 4, EGL_CONTEXT_MINOR_VERSION, 2, EGL_NONE};
    EGLDisplay display = eglGetPlatformDisplay(EGL_PLATFORM_SURFACELESS_MESA, NULL, NULL);
    require(argc == 2 && eglInitialize(display, NULL, NULL) && eglBindAPI(EGL_OPENGL_API), "starting EGL");
    EGLContext context = eglCreateContext(display, EGL_NO_CONFIG_KHR, EGL_NO_CONTEXT, version);
    require(context && eglMakeCurrent(display, EGL_NO_SURFACE, EGL_NO_SURFACE, context), "making a context");
    require(strstr((const char *)glGetString(GL_RENDERER), "tilepass") != NULL, "finding tilepass");
    draw(pixels);
    FILE *file = fopen(argv[1], "wb");
    require(file && fwrite(pixels, sizeof pixels, 1, file) == 1, "writing the picture");
    require(fclose(file) == 0, "closing the picture");
    eglMakeCurrent(display, EGL_NO_SURFACE, EGL_NO_SURFACE, EGL_NO_CONTEXT);
    eglDestroyContext(display, context);
    eglTerminate(display);
    return 0;
}
